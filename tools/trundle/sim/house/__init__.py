"""What a hand-built robot and a real room add to a careful build in a bare one."""
