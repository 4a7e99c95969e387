"""The block-train diagram."""
