"""The default system with an encoder: the network, and its weight beside the hashed features."""
