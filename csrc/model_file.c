#include "model_file.h"

#include "network/tensors.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "stored models and forests are little-endian, and are read in place"
#endif

static const unsigned char MAGIC[8] = {0x89, 'H', 'F', 'M', '\r', '\n', 0x1a, '\n'};

typedef struct {
    char magic[8];
    uint32_t version;
    uint32_t coded;    /* 1 if the weights are, from version 2 on */
    uint64_t checksum; /* of everything after this field */
    uint64_t size;     /* of the whole file */
    char settings[offsetof(hf_settings, source_weights)];
    uint32_t templates_size, heads_size, notes_size;
} header;

_Static_assert(sizeof(header) == 128, "the header is part of the format");

/* In version 2 a number for each source follows the header. */
enum { BY_SOURCE_SIZE = HF_MAX_SOURCES * sizeof(float) };

static const float *by_source(const hf_settings *settings) {
    return settings->objective == HF_VOTES ? settings->source_weights : settings->first_tree_shares;
}

bool hf_any_weight(const float *by_source) {
    for (int i = 0; i < HF_MAX_SOURCES; i++) {
        if (by_source[i] != 0) return true;
    }
    return false;
}

static uint32_t version_for(const hf_model_file *file) {
    bool has_weights = hf_any_weight(by_source(&file->settings));
    if (file->fitted.size > 0) return 4;
    if (file->tensors.size > 0) return 3;
    return file->coded || file->archive.size > 0 || has_weights ? 2 : 1;
}

static hf_text last_section(const hf_model_file *file) {
    uint32_t version = version_for(file);
    return version < 3 ? file->archive : version == 3 ? file->tensors : file->fitted;
}

/* Where the last section starts, or else the file ends. Zeros before the tensors align them. */
static size_t size_before_encoder(uint32_t version, const hf_model_file *file) {
    size_t size = sizeof(header) + (version > 1 ? BY_SOURCE_SIZE : 0) +
                  hf_weights_size(&file->settings, file->coded) + file->templates.size +
                  file->heads.size + file->notes.size;
    return version < 3 ? size : size + (-size & (HF_TENSOR_ALIGNMENT - 1));
}

/* Four independent lanes keep the multiplier busy, so this runs at the speed of memory. */
static uint64_t checksum(const char *bytes, size_t size) {
    uint64_t lanes[4] = {1, 2, 3, 4};
    size_t at = offsetof(header, size);
    for (; at + sizeof lanes <= size; at += sizeof lanes) {
        for (int i = 0; i < 4; i++) {
            uint64_t word;
            memcpy(&word, bytes + at + 8 * i, 8);
            lanes[i] = hf_mix(lanes[i], word);
        }
    }
    uint64_t sum = hf_hash(hf_text_of(bytes + at, size - at));
    for (int i = 0; i < 4; i++) sum = hf_mix(sum, lanes[i]);
    return sum;
}

static bool within(float value, float low, float high) { return value >= low && value <= high; }

static bool plausible(const hf_settings *s) {
    for (int i = 0; i < HF_KNOTS; i++) {
        if (!within(s->calibration[i], 0, 1)) return false;
    }
    for (int i = 0; i < HF_MAX_SOURCES; i++) {
        if (!within(by_source(s)[i], 0, (uint32_t)i < s->sources)) return false;
    }
    return s->sources <= HF_MAX_SOURCES && s->space <= HF_WHOLE_TREES &&
           s->objective <= HF_MARGINALS && s->beam >= 1 && s->beam <= HF_MAX_BEAM && s->bits >= 1 &&
           s->bits <= HF_MAX_BITS && within(s->temperature, 1e-3f, 1e6f) &&
           within(s->threshold, -1e6f, 1e6f) && within(s->prune, 0, 1) &&
           within(s->enlarge, 0, 1);
}

hf_table hf_model_table(const hf_model_file *file) {
    int bits = (int)file->settings.bits;
    size_t hashed = (size_t)1 << bits;
    const float *floats = (const float *)(void *)(file->weights + (file->coded ? hashed : 0));
    if (!file->coded) return (hf_table){.floats = floats, .own = floats + hashed, .bits = bits};
    return (hf_table){
        .codes = (const int8_t *)file->weights, .step = *floats, .own = floats + 1, .bits = bits};
}

void hf_code_table(const hf_settings *settings, const float *weights, char *coded) {
    size_t hashed = (size_t)1 << settings->bits;
    float *rest = (float *)(void *)(coded + hashed);
    rest[0] = hf_encode_weights(weights, hashed, (int8_t *)coded);
    memcpy(rest + 1, weights + hashed, settings->templates * sizeof(float));
}

size_t hf_model_file_size(const hf_model_file *file) {
    return size_before_encoder(version_for(file), file) + last_section(file).size;
}

hf_model_file hf_model_file_read(hf_arena *arena, hf_text bytes) {
    header h;
    if (bytes.size < sizeof MAGIC || memcmp(bytes.data, MAGIC, sizeof MAGIC) != 0) {
        hf_fail(arena, -1, 0, "not a hoforest model; `hoforest train` makes one");
    }
    if (bytes.size < sizeof h) hf_fail(arena, -1, 0, "the model is cut off inside its header");
    memcpy(&h, bytes.data, sizeof h);
    if (h.version > HF_MODEL_VERSION) {
        hf_fail(arena, -1, 0,
                "the model has format version %u, and this hoforest reads up to %d; upgrade it",
                h.version, HF_MODEL_VERSION);
    }
    if (h.size > bytes.size) {
        hf_fail(arena, -1, 0, "the model is cut off: it has %zu of its %llu bytes; copy it again",
                bytes.size, (unsigned long long)h.size);
    }
    if (h.version == 0 || h.coded >= h.version || h.coded > 1 || h.size != bytes.size ||
        h.checksum != checksum(bytes.data, bytes.size)) {
        hf_fail(arena, -1, 0, "the model is damaged: its checksum is wrong; copy it again");
    }
    hf_model_file file = {.coded = h.coded,
                          .templates.size = h.templates_size,
                          .heads.size = h.heads_size,
                          .notes.size = h.notes_size};
    size_t extra = h.version > 1 && bytes.size >= sizeof h + BY_SOURCE_SIZE ? BY_SOURCE_SIZE : 0;
    memcpy(&file.settings, h.settings, sizeof h.settings);
    memcpy((float *)by_source(&file.settings), bytes.data + sizeof h, extra);
    size_t start = plausible(&file.settings) ? size_before_encoder(h.version, &file) : SIZE_MAX;
    if (start > bytes.size || (h.coded && file.settings.bits < 2) ||
        (h.version == 1 && start != bytes.size) || (h.version >= 3 && start == bytes.size)) {
        hf_fail(arena, -1, 0, "the model is damaged: its settings are impossible");
    }
    file.weights = (char *)bytes.data + sizeof h + extra;
    file.templates.data = file.weights + hf_weights_size(&file.settings, file.coded);
    file.heads.data = file.templates.data + file.templates.size;
    file.notes.data = file.heads.data + file.heads.size;
    *(h.version < 3 ? &file.archive : h.version == 3 ? &file.tensors : &file.fitted) =
        hf_text_of(bytes.data + start, bytes.size - start);
    return file;
}

static char *put(char *at, const void *data, size_t size) {
    return (char *)(data ? memcpy(at, data, size) : memset(at, 0, size)) + size;
}

void hf_model_file_write(const hf_model_file *file, char *bytes) {
    header h = {.version = version_for(file),
                .coded = file->coded,
                .size = hf_model_file_size(file),
                .templates_size = (uint32_t)file->templates.size,
                .heads_size = (uint32_t)file->heads.size,
                .notes_size = (uint32_t)file->notes.size};
    memcpy(h.magic, MAGIC, sizeof MAGIC);
    memcpy(h.settings, &file->settings, sizeof h.settings);
    char *at = put(bytes, &h, sizeof h);
    at = put(at, by_source(&file->settings), h.version > 1 ? BY_SOURCE_SIZE : 0);
    at = put(at, file->weights, hf_weights_size(&file->settings, file->coded));
    at = put(at, file->templates.data, file->templates.size);
    at = put(at, file->heads.data, file->heads.size);
    at = put(at, file->notes.data, file->notes.size);
    hf_text last = last_section(file);
    at = put(at, NULL, (size_t)(bytes + h.size - at) - last.size);
    put(at, last.data, last.size);
    h.checksum = checksum(bytes, h.size);
    memcpy(bytes, &h, sizeof h);
}
