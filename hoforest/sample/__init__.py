"""The data of `hoforest demo`: gold trees and N-best lists. README.md says how it was made."""
