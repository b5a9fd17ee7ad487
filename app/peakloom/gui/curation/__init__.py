"""The parts that the Alignment and Review tabs are made of."""
