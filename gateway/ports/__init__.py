"""The FIX dialect: messages to commands and events to messages, with no I/O."""
