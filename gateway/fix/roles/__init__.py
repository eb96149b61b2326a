"""What each kind of session may send and is sent: messages to commands and events to messages, with no I/O."""
