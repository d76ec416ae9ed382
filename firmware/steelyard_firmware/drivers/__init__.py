"""One file for each chip. They suit any runtime, which hands them their pins and buses."""
