"""Cboe's complex and simple Multicast PITCH feeds, with their Gap Request Proxies and Spin Servers."""
