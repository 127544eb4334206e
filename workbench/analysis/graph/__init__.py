"""The life cycle graph, and a model's rates on its edges."""
