"""Inputs for the tests of trees with head indices."""

# The worked example of Wang et al., section 3.2.
EXAMPLE = (
    "[dj-1 春节/t [vp-0 是/vC [np-2 [dj-1 [np-1 中国/nS 人民/n ] [vp-1 十分/dD 重视/v ] ] "
    "的/uJDE [np-1 传统/a 节日/n ] ] ] ]\n"
)


def conll(words, heads):
    rows = enumerate(zip(words, heads, strict=True), 1)
    return "".join(f"{i}\t{w}\t_\tn\t_\t_\t{h}\tnp|1\t_\t_\n" for i, (w, h) in rows) + "\n"
