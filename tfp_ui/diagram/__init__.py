"""The block-train diagram: a pyvis page in a sandboxed frame that may load nothing. The book shares its layout."""
