/* Decode a span parser's chart with a network's scores of dependencies, and read the tree as arrays.
 *
 *     cc chart.c $(hoforest config --cflags --libs) -o chart && ./chart
 */
#include <hoforest.h>
#include <stdio.h>

enum { WORDS = 3 };
enum { EMPTY, NP, NML, LABELS };

int main(void) {
    /* The chart is sure of an NP over all the words, and unsure of an NML over the first two. */
    float spans[WORDS + 1][WORDS + 1][LABELS];
    for (int start = 0; start <= WORDS; start++) {
        for (int end = 0; end <= WORDS; end++) {
            spans[start][end][EMPTY] = 0;
            spans[start][end][NP] = spans[start][end][NML] = -9;
        }
    }
    spans[0][3][NP] = 9;
    spans[0][2][NML] = 0;
    const hf_chart chart = {
        .n_words = WORDS,
        .words = (const char *[]){"brick", "farm", "house"},
        .tags = (const char *[]){"NN", "NN", "NN"},
        .n_labels = LABELS,
        .labels = (const char *[]){"", "NP", "NML"},
        .scores = &spans[0][0][0],
        .threshold = 0.001,
        .max_rules = 32,
    };

    /* By head and modifier. Here the words count from 1, and 0 is the root. "farm" heads "brick". */
    float arcs[WORDS + 2][WORDS + 2] = {{0}};
    arcs[0][3] = arcs[3][2] = arcs[2][1] = 9;
    const hf_scores scores = {
        .n_words = WORDS,
        .arcs = &arcs[0][0],
        .head_table = "NP|NML right NN\n",
        .dependency_weight = 0.1f,
    };

    hf_decoder *decoder;
    hf_tree tree = {0};
    if (hf_decoder_new(NULL, 0, &decoder) != HF_OK) return 1;
    hf_status status = hf_decode_chart(decoder, &chart, &scores, 1);
    if (status == HF_OK) status = hf_result_arrays(decoder, 0, &tree);
    if (status != HF_OK) fprintf(stderr, "%s\n", hf_decoder_message(decoder));
    for (size_t i = 0; i < tree.n_brackets; i++) {
        printf("%s %d:%d, head %s, confidence %.2f\n", tree.labels[i], tree.spans[2 * i],
               tree.spans[2 * i + 1], chart.words[tree.heads[i]], tree.confidences[i]);
    }
    hf_decoder_free(decoder);
    return status != HF_OK;
}
