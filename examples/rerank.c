/* Rerank N-best files through libhoforest, a sentence at a time, as a parser would from memory.
 *
 *     cc rerank.c $(hoforest config --cflags --libs) -o rerank
 *     ./rerank [-m MODEL] LIST...
 *
 * Each LIST is one parser's output, with a blank line after each sentence. */
#define _POSIX_C_SOURCE 200809L

#include <hoforest.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The text up to the next blank line, which the caller frees. NULL at the end of the file. */
static char *read_list(FILE *file) {
    char *text = NULL;
    size_t size;
    int c, previous = '\n';
    FILE *list = open_memstream(&text, &size);
    if (!list) return NULL;
    while ((c = getc(file)) != EOF && !(c == '\n' && previous == '\n')) putc(previous = c, list);
    fclose(list);
    if (c != EOF || size > 0) return text;
    free(text);
    return NULL;
}

static bool rerank(hf_decoder *decoder, FILE **files, size_t count) {
    for (long sentence = 1;; sentence++) {
        char *lists[HF_MAX_SOURCES];
        size_t found = 0;
        for (size_t i = 0; i < count; i++) found += (lists[i] = read_list(files[i])) != NULL;
        if (found == 0) return true;

        const char *error = NULL;
        if (found < count) {
            error = "the files differ in length";
        } else if (hf_decode_nbest(decoder, (const char *const *)lists, NULL, count, 1) != HF_OK) {
            error = hf_decoder_message(decoder);
        } else {
            puts(hf_result_count(decoder) > 0 ? hf_result_tree(decoder, 0) : "(())");
        }
        for (size_t i = 0; i < count; i++) free(lists[i]);
        if (error) {
            fprintf(stderr, "sentence %ld: %s\n", sentence, error);
            return false;
        }
    }
}

int main(int argc, char **argv) {
    const char *model_path = argc > 2 && strcmp(argv[1], "-m") == 0 ? argv[2] : NULL;
    char **paths = argv + (model_path ? 3 : 1);
    size_t count = (size_t)(argv + argc - paths), opened = 0;
    if (count < 1 || count > HF_MAX_SOURCES) {
        fprintf(stderr, "usage: rerank [-m MODEL] LIST...  (libhoforest %s)\n", hf_version());
        return 2;
    }

    hf_model *model = NULL; /* with none, the decoder gives the consensus of the lists */
    char message[512];
    if (model_path && hf_model_load(model_path, &model, message, sizeof message) != HF_OK) {
        fprintf(stderr, "%s\n", message);
        return 1;
    }

    FILE *files[HF_MAX_SOURCES];
    while (opened < count && (files[opened] = fopen(paths[opened], "r"))) opened++;
    if (opened < count) perror(paths[opened]);

    hf_decoder *decoder;
    hf_status status = hf_decoder_new(model, 0, &decoder);
    if (status != HF_OK) fprintf(stderr, "%s\n", hf_status_message(status));
    bool done = status == HF_OK && opened == count && rerank(decoder, files, count);

    while (opened > 0) fclose(files[--opened]);
    hf_decoder_free(decoder);
    hf_model_free(model);
    return done ? 0 : 1;
}
