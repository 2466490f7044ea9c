//! A Z-80 machine that runs CP/M programs.

pub mod cpu;
pub mod fast;
