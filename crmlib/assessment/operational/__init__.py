"""Kept for the chapters of crmbook 0.2."""
