"""What the menus, keys and buttons do. `table` lists them all."""
