"""Questions that take more than one solve or one plan to answer."""
