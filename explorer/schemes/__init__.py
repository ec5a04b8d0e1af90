"""The exchangeable parts of the generic algorithm, and the presets that combine them."""
