from explorer.ui.model.bookmarks import Bookmarks


def test_one_state_has_one_link_whatever_the_order_of_the_clicks():
    one, other = (Bookmarks(print, lambda: None) for _ in range(2))
    one.write("study", {"form": {"seed": 7, "runs": 3}})
    other.write("study", {"form": {"runs": 3, "seed": 7}})
    assert one.fields() == other.fields() != {}
