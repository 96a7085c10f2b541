"""Sorting an interpreter's wrong answers into distinct defects, and naming those that are known mistakes."""
