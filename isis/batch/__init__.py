"""What MX, MXCP and WXIS jobs share: names, databases being changed, proc, gizmos and the index."""
