"""What every package needs: the public errors, units of measure, the cache and safe writing."""
