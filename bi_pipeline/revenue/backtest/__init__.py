"""Comparing models on a user's own series, by rolling-origin evaluation."""
