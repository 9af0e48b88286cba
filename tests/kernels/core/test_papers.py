"""The worked examples and the templates of Wang and Zong's English paper."""

from collections import Counter

import pytest
from support.brute_force import Listing
from support.extraction import Extractor
from support.samples import blueprint_of

from hoforest import Decoder, Forest
from hoforest.model.templates import families
from hoforest.training.online.configuration import configure
from hoforest.training.options import Options

FIGURE_2 = "(A (B w0) (C w1) (D (F w2) (G w3) (H w4)) (E w5))"
FIGURE_2_HEADS = "A left B\nD left F\n"


def parts_of_figure_2(template):
    blueprint = blueprint_of([template], heads=FIGURE_2_HEADS)
    extractor = Extractor(Forest.from_nbest(FIGURE_2), blueprint)
    found = extractor.kernel_features(extractor.derivations[0])
    assert set(found.values()) == {1}
    return sorted(" ".join(atoms) for _, atoms in found)


def test_figure_2_arcs():
    arcs = ["w0 w1 B A C", "w0 w2 B A D", "w0 w5 B A E", "w2 w3 F D G", "w2 w4 F D H"]
    assert parts_of_figure_2("dependency: h.word m.word h.label m.parent m.label") == arcs
    decoder = Decoder(blueprint_of([], heads=FIGURE_2_HEADS).model())
    root, *others = sorted(decoder.decode(Forest.from_nbest(FIGURE_2)).dependencies())
    assert root == (-1, 0, "ROOT")
    assert [f"w{h} w{m} {label.replace(':', ' ')}" for h, m, label in others] == arcs


@pytest.mark.parametrize(
    ("kind", "roles", "expected"),
    [
        ("dependency", "hm", ["w0 B w1 C", "w0 B w2 D", "w0 B w5 E"]),
        ("side-sibling", "hsm", ["w0 B w1 C w2 D", "w0 B w1 C w5 E", "w0 B w2 D w5 E"]),
        ("grandchild", "ghm", ["w0 B w2 D w3 G", "w0 B w2 D w4 H"]),
        ("side-grand-sibling", "ghsm", ["w0 B w2 D w3 G w4 H"]),
        ("side-tri-sibling", "htsm", ["w0 B w1 C w2 D w5 E"]),
    ],
)
def test_figure_3_parts_of_w0(kind, roles, expected):
    found = parts_of_figure_2(f"{kind}:" + "".join(f" {r}.word {r}.label" for r in roles))
    assert [part for part in found if part.startswith("w0")] == expected


def test_figure_4_forest():
    gold = "(NP (NP (ADJP (JJ 高)) (NP (NN 科技))) (NP (NN 项目)))"
    parsed = "(NP (ADJP (JJ 高)) (NP (NP (NN 科技)) (NP (NN 项目))))"
    listing = Listing(Forest.from_nbest([gold, parsed]))
    names = [f"{label}{b},{e}" for label, (b, e) in zip(listing.labels, listing.spans, strict=True)]
    rules = [
        " ".join(names[node] for node in (head, *tails))
        for head, tails in zip(listing.heads, listing.tails, strict=True)
        if tails and head != listing.root
    ]
    assert sorted(rules) == [
        "ADJP0,1 JJ0,1",
        "NP0,2 ADJP0,1 NP1,2",
        "NP0,3 ADJP0,1 NP1,3",
        "NP0,3 NP0,2 NP2,3",
        "NP1,2 NN1,2",
        "NP1,3 NP1,2 NP2,3",
        "NP2,3 NN2,3",
    ]
    assert len(names) == 10  # six phrases, three tags, and the root above the sentence
    assert list(map(listing.text, listing.derivations)) == [gold, parsed]


# Table 1: x is a word, Tx its tag, Nx and Px the labels on its arc, x+ and x- the adjacent tags.
TABLE_1 = {
    "dependency": "h Th Nh; h Th; h Nh; m Tm Nm; m Tm; m Nm; Pm h Th Nh m Tm Nm; h Th Nh m Tm Nm;"
    "Pm Th Nh Tm Nm; Pm h Nh m Nm; Pm h Th m Tm; Pm h m; Pm Th Tm; Pm Nh Nm;"
    "Pm Nh Th Nm Tm h+ m-; Pm Nh Th Nm Tm h- m-; Pm Nh Th Nm Tm h+ m+; Pm Nh Th Nm Tm h- m+",
    "side-sibling": "Th Nh Ts Ns Ps Tm Nm Pm; Th Nh Ns Ps Nm Pm; Th Nh Ts Ps Tm Pm;"
    "Th Nh Ts Ns Tm Nm; Th Ts Tm; Nh Ns Nm; Nh Ps Pm",
    "grandchild": "Tg Ng Th Nh Ph Tm Nm Pm; Tg Ng Nh Ph Nm Pm; Tg Ng Th Ph Tm Pm;"
    "Tg Ng Th Nh Tm Nm; Tg Th Tm; Ng Nh Nm; Ng Ph Pm",
    "side-grand-sibling": "Tg Th Ts Tm; Ng Nh Ns Nm; Ng Ph Ps Pm",
    "side-tri-sibling": "Th Tt Ts Tm; Nh Nt Ns Nm; Nh Pt Ps Pm",
}


def spelt_out(atom):
    if atom[-1] in "+-":
        return f"{atom[0]}.head{atom[1]}1.tag"
    return f"{atom[-1]}." + {"T": "tag", "N": "label", "P": "parent"}.get(atom[0], "word")


def test_table_1_has_its_38_templates():
    expected = [
        f"{kind}: {' '.join(map(spelt_out, template.split()))}"
        for kind, templates in TABLE_1.items()
        for template in templates.split(";")
    ]
    assert len(set(expected)) == 38
    assert [line for order in families("wang-zong").values() for line in order] == expected


@pytest.mark.parametrize("system", ["nbest-rerank", "forest-rerank", "early-update"])
def test_orders_can_be_switched_off(system):
    def kinds(order):
        blueprint = configure(Options(system, order=order, pure=True), 2).blueprint
        return Counter(template.partition(":")[0] for template in blueprint.templates)

    assert kinds(1) == {"dependency": 18}
    assert kinds(2) - kinds(1) == {"side-sibling": 7, "grandchild": 7}
    assert kinds(3) - kinds(2) == {"side-grand-sibling": 3, "side-tri-sibling": 3}
    assert kinds(None) == kinds(3)
