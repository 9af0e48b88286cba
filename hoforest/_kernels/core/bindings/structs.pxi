# The structs that Python reads as arrays, so that their fields are declared only in the kernels.

def struct_sample(str name):
    """A buffer of one such struct. NumPy takes its dtype from it."""
    cdef void *zeros = &SAMPLE[0]
    if name == "Node":
        return <Node[:1]>zeros
    if name == "Edge":
        return <Edge[:1]>zeros
    if name == "Oracles":
        return <Oracles[:1]>zeros
    if name == "SourceCounts":
        return <SourceCounts[:1]>zeros
    if name == "Outcome":
        return <Outcome[:1]>zeros
    if name == "Observation":
        return <Observation[:1]>zeros
    raise ValueError(f"no struct is named {name}")


cdef double SAMPLE[16]

# The columns of a source's evidence.
MEASURE_NAMES = {POSTERIOR: "posterior", SHARP: "sharp", SHARE: "share", FIRST: "first"}
