"""The "Many runs" tab: comparisons and the paper's limit theorems, as experiments."""

from explorer.ui.studies.view import Studies

__all__ = ["Studies"]
