"""`sspreg replay`: one seed's first intervals, on a page that steps through them."""
