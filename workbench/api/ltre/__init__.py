"""Life table response experiments: why the growth rates of two models differ."""
