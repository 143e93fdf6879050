"""What consumer watches and their apps export."""
