//! A CP/M 2.2 BDOS, BIOS and CCP over traits for memory, console and drives.
