"""Plan a refiner's crude supply."""
