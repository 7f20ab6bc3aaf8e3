"""How do the text layouts of published benchmarks become problems? `layouts` tells them apart."""
