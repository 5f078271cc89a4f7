"""Run tasks that send each other messages, on threads or on Spark. It knows no algorithm."""
