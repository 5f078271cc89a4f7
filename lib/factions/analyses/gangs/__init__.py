"""`gangs`: small, tight groups at war."""
