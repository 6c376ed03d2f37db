"""What turns single epochs into a series: new and rebuilt points, exclusions, and faults that recur."""
