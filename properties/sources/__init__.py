"""Where properties come from: CoolProp, and fits to data sheets."""
