"""The dashboard: one state model, and small viewers that read it."""
