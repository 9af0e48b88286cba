// A toy CKY parser that hands its whole chart to libhoforest, and prints the best trees.
//
//     c++ -std=c++17 cky.cpp $(hoforest config --cflags --libs) -o cky
//     ./cky we saw stars with telescopes
#include <hoforest.h>

#include <cmath>
#include <cstdio>
#include <map>
#include <memory>
#include <string_view>
#include <tuple>
#include <vector>

namespace {

struct Rule {
    const char *parent, *left, *right;  // with no right child, `left` is a word
    float probability;
};

const Rule GRAMMAR[] = {
    {"S", "NP", "VP", 1.0f},        {"PP", "P", "NP", 1.0f},
    {"VP", "V", "NP", 0.7f},        {"VP", "VP", "PP", 0.3f},
    {"NP", "NP", "PP", 0.2f},       {"NP", "we", nullptr, 0.3f},
    {"NP", "stars", nullptr, 0.3f}, {"NP", "telescopes", nullptr, 0.2f},
    {"V", "saw", nullptr, 1.0f},    {"P", "with", nullptr, 1.0f},
};

// Every analysis of a sentence, in the arrays that hf_hyperedges points to.
class Chart {
  public:
    explicit Chart(std::vector<const char *> sentence) : words(std::move(sentence)) {}

    // Whether the grammar has a tree for the sentence.
    bool parse() {
        int size = static_cast<int>(words.size());
        for (int end = 1; end <= size; end++) {
            for (int start = end - 1; start >= 0; start--) {
                for (const Rule &rule : GRAMMAR) apply(rule, start, end);
            }
        }
        int32_t goal = find("S", 0, size);
        if (goal < 0) return false;
        add_edge(node("TOP", 0, size), {goal}, 0);  // hoforest ignores what TOP does not reach
        return true;
    }

    hf_hyperedges view() const {
        hf_hyperedges forest{};
        forest.n_words = words.size();
        forest.words = words.data();
        forest.n_nodes = labels.size();
        forest.labels = labels.data();
        forest.spans = spans.data();
        forest.n_edges = heads.size();
        forest.heads = heads.data();
        forest.tail_starts = tail_starts.data();
        forest.tails = tails.data();
        forest.n_scores = 1;
        forest.node_scores = node_scores.data();
        forest.edge_scores = edge_scores.data();
        return forest;
    }

  private:
    void apply(const Rule &rule, int start, int end) {
        float score = std::log(rule.probability);
        if (!rule.right) {
            if (end > start + 1 || std::string_view(rule.left) != words[start]) return;
            int32_t preterminal = node(rule.parent, start, end);
            node_scores[preterminal] = score;
            return;
        }
        for (int middle = start + 1; middle < end; middle++) {
            int32_t left = find(rule.left, start, middle), right = find(rule.right, middle, end);
            if (left < 0 || right < 0) continue;
            add_edge(node(rule.parent, start, end), {left, right}, score);
        }
    }

    int32_t find(const char *label, int start, int end) const {
        auto found = numbers.find({label, start, end});
        return found == numbers.end() ? -1 : found->second;
    }

    int32_t node(const char *label, int start, int end) {
        auto [entry, is_new] = numbers.try_emplace({label, start, end}, labels.size());
        if (is_new) {
            labels.push_back(label);
            spans.insert(spans.end(), {start, end});
            node_scores.push_back(0);
        }
        return entry->second;
    }

    void add_edge(int32_t head, std::initializer_list<int32_t> children, float score) {
        heads.push_back(head);
        tails.insert(tails.end(), children);
        tail_starts.push_back(static_cast<int32_t>(tails.size()));
        edge_scores.push_back(score);
    }

    std::vector<const char *> words, labels;
    std::vector<int32_t> spans, heads, tails, tail_starts{0};
    std::vector<float> node_scores, edge_scores;
    std::map<std::tuple<std::string_view, int, int>, int32_t> numbers;
};

int fail(const char *message) {
    std::fprintf(stderr, "%s\n", message);
    return 1;
}

}  // namespace

int main(int argc, char **argv) {
    Chart chart({argv + 1, argv + argc});
    if (!chart.parse()) return fail("no parse; try: we saw stars with telescopes");

    // With a model from hf_model_load in place of nullptr, the scores become its features.
    hf_decoder *made;
    hf_status status = hf_decoder_new(nullptr, 0, &made);
    if (status != HF_OK) return fail(hf_status_message(status));
    std::unique_ptr<hf_decoder, decltype(&hf_decoder_free)> decoder(made, hf_decoder_free);

    hf_hyperedges forest = chart.view();
    if (hf_decode_hyperedges(decoder.get(), &forest, 5) != HF_OK) {
        return fail(hf_decoder_message(decoder.get()));
    }
    for (size_t rank = 0; rank < hf_result_count(decoder.get()); rank++) {
        double probability = std::exp(hf_result_score(decoder.get(), rank));
        std::printf("%.5f %s\n", probability, hf_result_tree(decoder.get(), rank));
    }
}
