"""Training the network on gold trees with PyTorch, and exporting it for ONNX Runtime."""
