"""The compiled search. This package imports numba, so small cases never import it.

It anneals over opening, closing and moving blocks, the thin ones first. Yards' prices propose how cars reroute, and the
exact change decides. Limits are priced softly at first and enforced at the end. Short runs settle on different hubs, so
they are bred (`breeding.py`) and annealed again, and runs grow longer as the effort is spent. For OMDD and the joint
model it leaves a margin in standard deviations at each limit, shares the risk by the yards' prices, and corrects the
margins after checking each finished plan.

With routes, lines are priced like yards, and A* finds a block's route at those prices. Above 60 yards the hubs are
first found on default paths. Up to 32, the MILP recombines the best plans.
"""
