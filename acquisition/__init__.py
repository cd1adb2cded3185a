"""Campaigns: plan and station files, sequencing, run folders, command line and window."""
