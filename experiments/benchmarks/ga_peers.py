"""`ga` beside pymoo's genetic algorithms, on one compiled cost function and in the same time. It needs pymoo.

pymoo scores a whole generation in one compiled call, and has three entries. The first is the GA as its manual sets it
up for the encoding, the second is the best GA of those tried, and the third is its BRKGA.
"""
