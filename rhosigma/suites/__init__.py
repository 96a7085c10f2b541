"""Test suites: writing one that catches every known mistake, and scoring one that exists."""
