"""A trained network as ONNX graphs with weights of 8 bits."""

from typing import Any

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from hoforest.encoder.archive import Archive
from hoforest.encoder.learning.body import exported_body
from hoforest.encoder.learning.network import HIDDEN, Network
from hoforest.encoder.learning.pretrained import Pretrained
from hoforest.encoder.learning.quantisation import quantised
from hoforest.encoder.learning.targets import Inventory
from hoforest.encoder.spelling import FEATURES, Vocabulary

_OPSET, _IR_VERSION = 17, 8  # old enough for any ONNX Runtime that the extra allows
_END = 2**31  # of any slice


def exported(
    name: str,
    network: Network,
    vocabulary: Vocabulary,
    inventory: Inventory,
    pretrained: Pretrained | None,
) -> Archive:
    scorer = network.scorer
    tables = {**scorer.distances, "chain": scorer.chains.weight, "chain_bias": scorer.chains.bias}
    return Archive(
        name,
        list(vocabulary.known),
        inventory.tags,
        [list(chain) for chain in inventory.chains],
        {key: _array(table) for key, table in tables.items()},
        quantised(network_graph(network)),
        exported_body(pretrained, name).graph if pretrained else b"",
        pretrained.tokenizer.encode() if pretrained else b"",
        pretrained.window if pretrained else 0,
    )


def network_graph(network: Network) -> onnx.ModelProto:
    """`Network.forward` for one sentence. A traced graph would be mostly the handling of shapes."""
    nodes: list[onnx.NodeProto] = []
    constants: list[TensorProto] = []

    def apply(operator: str, *inputs: Any, name: str = "", **attributes: Any) -> str:
        names = []
        for each in inputs:
            if not isinstance(each, str):
                array = each if isinstance(each, np.ndarray) else np.array(each, np.int64)
                constants.append(numpy_helper.from_array(array, each := f"c{len(constants)}"))
            names.append(each)
        name = name or f"v{len(nodes)}"
        nodes.append(helper.make_node(operator, names, [name], f"n{len(nodes)}", **attributes))
        return name

    def linear(layer: torch.nn.Linear, states: str, name: str) -> None:
        apply("Add", apply("MatMul", states, _array(layer.weight.T)), _array(layer.bias), name=name)

    inputs = [helper.make_tensor_value_info("features", TensorProto.INT32, ["n", FEATURES])]
    states = apply("Gather", _array(network.embedding.weight), "features")
    states = apply("ReduceSum", states, [1], keepdims=0)
    if network.pretrained is not None:
        inputs.append(helper.make_tensor_value_info("states", TensorProto.FLOAT, ["n", "width"]))
        states = apply("Concat", states, "states", axis=1)
    for layer in network.layers:
        bias = np.concatenate([_gates(layer, "bias_ih"), _gates(layer, "bias_hh")], axis=1)
        weights = _gates(layer, "weight_ih"), _gates(layer, "weight_hh"), bias
        states = apply("Unsqueeze", states, [1])
        states = apply("LSTM", states, *weights, hidden_size=HIDDEN, direction="bidirectional")
        states = apply("Reshape", states, [-1, 2 * HIDDEN])
    left = [apply("Slice", states, [0, 0], [-1, HIDDEN])]
    right = [apply("Slice", states, [1, HIDDEN], [_END, 2 * HIDDEN])]
    if network.pretrained is not None:
        left.append(apply("Slice", "states", [0], [-1]))
        right.append(apply("Slice", "states", [1], [_END]))
        states = apply("Concat", states, "states", axis=1)
    linear(network.fences, apply("Concat", *left, *right, axis=1), "fences")
    linear(network.words, states, "positions")
    outputs = [
        helper.make_tensor_value_info(name, TensorProto.FLOAT, [None, None])
        for name in ("fences", "positions")
    ]
    graph = helper.make_graph(nodes, "encoder", inputs, outputs, constants)
    opsets = [helper.make_opsetid("", _OPSET)]
    return helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION)


def _gates(layer: torch.nn.Module, name: str) -> NDArray[np.float32]:
    """Both directions, with PyTorch's gates i, f, c, o in ONNX's order i, o, f, c."""
    directions = (getattr(layer, f"{name}_l0{side}").chunk(4) for side in ("", "_reverse"))
    return _array(torch.stack([torch.cat([i, o, f, c]) for i, f, c, o in directions]))


def _array(tensor: torch.Tensor) -> NDArray[np.float32]:
    return np.ascontiguousarray(tensor.detach().numpy())
