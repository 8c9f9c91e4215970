import { createRoot } from 'react-dom/client';
import { App } from './app.js';
import './base.css';
import './panels.css';

createRoot(document.getElementById('root') as HTMLElement).render(<App />);
