"""The ways that cars may take: where each flow could stop, the track between junctions, and every leg."""
