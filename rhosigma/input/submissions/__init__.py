"""A class's files as they were handed in: which are submissions, and what their source gives away."""
