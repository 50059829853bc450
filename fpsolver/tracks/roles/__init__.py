"""What each column means. Names propose candidates for a role, and the numbers test them."""
