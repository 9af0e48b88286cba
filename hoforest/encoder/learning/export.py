"""A trained network as ONNX graphs with weights of 8 bits."""

import io
import logging
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper
from onnxruntime.quantization import QuantType, quantize_dynamic

from hoforest.encoder.archive import Archive
from hoforest.encoder.learning.network import HIDDEN, Network
from hoforest.encoder.learning.pretrained import Pretrained
from hoforest.encoder.learning.targets import Inventory
from hoforest.encoder.runner import open_session
from hoforest.encoder.spelling import FEATURES, Vocabulary
from hoforest.errors import InputError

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
        _quantised(network_graph(network)),
        _quantised(body_graph(pretrained, name)) if pretrained else b"",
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


def body_graph(pretrained: Pretrained, name: str) -> onnx.ModelProto:
    """A trace can fix a length by mistake, so it is checked on another."""

    class Body(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.body = pretrained.body

        def forward(self, ids: torch.Tensor) -> Any:
            return self.body(input_ids=ids)[0]

    body, graph = Body().eval(), io.BytesIO()
    traced, other = (torch.arange(size)[None] % 3 + 5 for size in (5, pretrained.window))
    try:
        with warnings.catch_warnings(action="ignore"), torch.no_grad():
            torch.onnx.export(
                body,
                (traced,),
                graph,  # type: ignore[arg-type]
                input_names=["ids"],
                output_names=["states"],
                dynamic_axes={"ids": {1: "n"}, "states": {1: "n"}},
                opset_version=_OPSET,
                dynamo=False,
            )
            (found,) = open_session(graph.getvalue()).run(None, {"ids": other.numpy()})
            np.testing.assert_allclose(found, body(other).numpy(), rtol=0.01, atol=0.01)
    except Exception as error:  # whatever the model's own code or the exporter may raise
        reason = str(error).strip().partition("\n")[0]
        raise InputError(f"this encoder cannot be exported to ONNX: {reason}", name) from None
    return onnx.load_from_string(graph.getvalue())


def _quantised(graph: onnx.ModelProto) -> bytes:
    """Weights use 7 of their bits, or sums would saturate on processors without VNNI."""
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)  # it advises on the root logger
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graph.onnx")
            quantize_dynamic(
                graph, path, per_channel=True, reduce_range=True, weight_type=QuantType.QInt8
            )
            return path.read_bytes()
    finally:
        logging.disable(before)


def _gates(layer: torch.nn.Module, name: str) -> NDArray[np.float32]:
    """Both directions, with PyTorch's gates i, f, c, o in ONNX's order i, o, f, c."""
    directions = (getattr(layer, f"{name}_l0{side}").chunk(4) for side in ("", "_reverse"))
    return _array(torch.stack([torch.cat([i, o, f, c]) for i, f, c, o in directions]))


def _array(tensor: torch.Tensor) -> NDArray[np.float32]:
    return np.ascontiguousarray(tensor.detach().numpy())
