#include "model_file.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "stored models and forests are little-endian, and are read in place"
#endif

static const unsigned char MAGIC[8] = {0x89, 'H', 'F', 'M', '\r', '\n', 0x1a, '\n'};

typedef struct {
    char magic[8];
    uint32_t version, reserved;
    uint64_t checksum; /* of everything after this field */
    uint64_t size;     /* of the whole file */
    hf_settings settings;
    uint32_t templates_size, heads_size, notes_size;
} header;

_Static_assert(sizeof(header) == 128, "the header is part of the format");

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
    return s->sources <= HF_MAX_SOURCES && s->space <= HF_WHOLE_TREES &&
           s->objective <= HF_MARGINALS && s->beam >= 1 && s->beam <= HF_MAX_BEAM && s->bits >= 1 &&
           s->bits <= HF_MAX_BITS && within(s->temperature, 1e-3f, 1e6f) &&
           within(s->threshold, -1e6f, 1e6f) && within(s->prune, 0, 1) &&
           within(s->enlarge, 0, 1);
}

size_t hf_model_file_size(const hf_model_file *file) {
    return sizeof(header) + hf_weight_count(&file->settings) * sizeof(float) +
           file->templates.size + file->heads.size + file->notes.size + file->encoder.size;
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
    if (h.version == 0 || h.reserved != 0 || h.size != bytes.size ||
        h.checksum != checksum(bytes.data, bytes.size)) {
        hf_fail(arena, -1, 0, "the model is damaged: its checksum is wrong; copy it again");
    }
    hf_model_file file = {.settings = h.settings,
                          .templates.size = h.templates_size,
                          .heads.size = h.heads_size,
                          .notes.size = h.notes_size};
    if (!plausible(&h.settings) || hf_model_file_size(&file) > bytes.size ||
        (h.version == 1 && hf_model_file_size(&file) != bytes.size)) {
        hf_fail(arena, -1, 0, "the model is damaged: its settings are impossible");
    }
    file.weights = (float *)(bytes.data + sizeof h);
    file.templates.data = (const char *)(file.weights + hf_weight_count(&h.settings));
    file.heads.data = file.templates.data + file.templates.size;
    file.notes.data = file.heads.data + file.heads.size;
    file.encoder = hf_text_of(file.notes.data + file.notes.size,
                              bytes.size - hf_model_file_size(&file));
    return file;
}

static char *put(char *at, const void *data, size_t size) {
    return (char *)(data ? memcpy(at, data, size) : memset(at, 0, size)) + size;
}

void hf_model_file_write(const hf_model_file *file, char *bytes) {
    header h = {.version = file->encoder.size > 0 ? 2 : 1,
                .size = hf_model_file_size(file),
                .settings = file->settings,
                .templates_size = (uint32_t)file->templates.size,
                .heads_size = (uint32_t)file->heads.size,
                .notes_size = (uint32_t)file->notes.size};
    memcpy(h.magic, MAGIC, sizeof MAGIC);
    char *at = put(bytes, &h, sizeof h);
    at = put(at, file->weights, hf_weight_count(&file->settings) * sizeof(float));
    at = put(at, file->templates.data, file->templates.size);
    at = put(at, file->heads.data, file->heads.size);
    at = put(at, file->notes.data, file->notes.size);
    put(at, file->encoder.data, file->encoder.size);
    h.checksum = checksum(bytes, h.size);
    memcpy(bytes, &h, sizeof h);
}
