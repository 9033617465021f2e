"""Simulated people, for a floor with no recorded tracks.

They come and go by doors, so a little under the stated number are about at once. A round's seed
decides its people, and the evidence comes from a stream that no round uses.
"""
