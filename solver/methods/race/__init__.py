"""The search over truck skeletons that IG and LNS share."""
