"""One moment of a run as HTML. Each picture is a function of a `ViewState`."""
