"""Cboe's Multicast PITCH feeds, from the listener's side: a codec, a book builder and a listener that recovers."""

from spreadpit.pitch import messages
from spreadpit.pitch.books import Book, Books, Order
from spreadpit.pitch.codec import Block, DecodeError, decode, decode_block, encode, encode_block
from spreadpit.pitch.listener import Addresses, Listener

__all__ = [
    "Addresses",
    "Block",
    "Book",
    "Books",
    "DecodeError",
    "Listener",
    "Order",
    "decode",
    "decode_block",
    "encode",
    "encode_block",
    "messages",
]
