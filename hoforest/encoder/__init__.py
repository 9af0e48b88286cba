"""The network that scores a sentence's spans and dependencies. Only learning/ needs PyTorch."""
