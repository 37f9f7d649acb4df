import './dist/register.mjs';
