"""Scanned pages to words. The heavy libraries load only when a page needs them."""
