"""Carrying out a comparison: its tasks, the workers that do them, and the journal."""
